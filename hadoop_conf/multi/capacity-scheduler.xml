<?xml version="1.0" encoding="UTF-8"?>
<!-- One queue that holds the whole cluster. -->
<configuration>
  <property><name>yarn.scheduler.capacity.root.queues</name><value>default</value></property>
  <property><name>yarn.scheduler.capacity.root.default.capacity</name><value>100</value></property>

  <!-- The default of 0.1 lets a small cluster run only one job at a time. -->
  <property>
    <name>yarn.scheduler.capacity.maximum-am-resource-percent</name>
    <value>0.25</value>
  </property>

  <!-- Reducers have no preferred node and would be placed one to a heartbeat. -->
  <property>
    <name>yarn.scheduler.capacity.per-node-heartbeat.maximum-offswitch-assignments</name>
    <value>4</value>
  </property>
</configuration>
