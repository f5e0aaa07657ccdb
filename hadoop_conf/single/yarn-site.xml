<?xml version="1.0" encoding="UTF-8"?>
<!-- YARN on one machine. Starting the cluster fills in the words between at signs. -->
<configuration>
  <!-- Whoever reaches these ports can run commands as you, so they are on loopback only. -->
  <property><name>yarn.resourcemanager.hostname</name><value>127.0.0.1</value></property>
  <property>
    <name>yarn.resourcemanager.scheduler.address</name>
    <value>127.0.0.1:8030</value>
  </property>
  <property>
    <name>yarn.resourcemanager.resource-tracker.address</name>
    <value>127.0.0.1:8031</value>
  </property>
  <property><name>yarn.resourcemanager.address</name><value>127.0.0.1:8032</value></property>
  <property><name>yarn.resourcemanager.admin.address</name><value>127.0.0.1:8033</value></property>
  <property><name>yarn.resourcemanager.webapp.address</name><value>127.0.0.1:8088</value></property>
  <property><name>yarn.nodemanager.hostname</name><value>127.0.0.1</value></property>
  <property><name>yarn.nodemanager.localizer.address</name><value>127.0.0.1:8040</value></property>
  <property><name>yarn.nodemanager.address</name><value>127.0.0.1:8041</value></property>
  <property><name>yarn.nodemanager.webapp.address</name><value>127.0.0.1:8042</value></property>

  <!-- The NodeManager serves map output to reducers. -->
  <property><name>yarn.nodemanager.aux-services</name><value>mapreduce_shuffle</value></property>

  <!-- Working directories and logs of containers. Logs stay for a day. -->
  <property><name>yarn.nodemanager.local-dirs</name><value>@HOME@/containers</value></property>
  <property><name>yarn.nodemanager.log-dirs</name><value>@HOME@/logs/containers</value></property>
  <property><name>yarn.nodemanager.log.retain-seconds</name><value>86400</value></property>

  <!-- Tasks inherit these from the NodeManager. -->
  <property>
    <name>yarn.nodemanager.env-whitelist</name>
    <value>JAVA_HOME,HADOOP_CONF_DIR,LANG,LC_ALL,TZ</value>
  </property>

  <!-- Memory only counts slots: a task takes 1024 and an application master 128. Nothing enforces
       the figures, because a Python task needs far more than its JVM. -->
  <property><name>yarn.nodemanager.resource.memory-mb</name><value>@NODE_MB@</value></property>
  <property><name>yarn.scheduler.maximum-allocation-mb</name><value>@NODE_MB@</value></property>
  <property><name>yarn.scheduler.minimum-allocation-mb</name><value>128</value></property>
  <property><name>yarn.nodemanager.pmem-check-enabled</name><value>false</value></property>
  <property><name>yarn.nodemanager.vmem-check-enabled</name><value>false</value></property>
  <property><name>yarn.nodemanager.container-monitor.enabled</name><value>false</value></property>

  <!-- By default a disk that is 90% full takes the only node out of service. -->
  <property><name>yarn.nodemanager.disk-health-checker.enable</name><value>false</value></property>
  <property>
    <name>yarn.nodemanager.disk-health-checker.max-disk-utilization-per-disk-percentage</name>
    <value>100</value>
  </property>

  <!-- Containers are handed out on heartbeats, which are a second apart by default. -->
  <property>
    <name>yarn.resourcemanager.nodemanagers.heartbeat-interval-ms</name>
    <value>50</value>
  </property>
  <property>
    <name>yarn.client.application-client-protocol.poll-interval-ms</name>
    <value>20</value>
  </property>

  <!-- Fail in seconds, not a quarter of an hour, when the cluster is down. -->
  <property><name>yarn.resourcemanager.connect.max-wait.ms</name><value>20000</value></property>
  <property><name>yarn.resourcemanager.connect.retry-interval.ms</name><value>500</value></property>
</configuration>
