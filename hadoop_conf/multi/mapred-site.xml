<?xml version="1.0" encoding="UTF-8"?>
<!-- MapReduce with Python tasks on several machines. Replace master.example.com and the sizes, and
     copy the file to every machine. -->
<configuration>
  <property><name>mapreduce.framework.name</name><value>yarn</value></property>
  <property>
    <name>mapreduce.application.classpath</name>
    <value>$HADOOP_MAPRED_HOME/share/hadoop/mapreduce/*,$HADOOP_MAPRED_HOME/share/hadoop/mapreduce/lib/*</value>
  </property>

  <!-- The history server answers for a job, counters included, once its master has gone. -->
  <property>
    <name>mapreduce.jobhistory.address</name>
    <value>master.example.com:10020</value>
  </property>
  <property>
    <name>mapreduce.jobhistory.webapp.address</name>
    <value>master.example.com:19888</value>
  </property>

  <!-- Python's memory counts against the container, so the JVM gets only a quarter of it. -->
  <property><name>mapreduce.map.memory.mb</name><value>3072</value></property>
  <property><name>mapreduce.map.java.opts</name><value>-Xmx768m</value></property>
  <property><name>mapreduce.reduce.memory.mb</name><value>3072</value></property>
  <property><name>mapreduce.reduce.java.opts</name><value>-Xmx768m</value></property>
  <property><name>mapreduce.task.io.sort.mb</name><value>256</value></property>

  <!-- The shuffle crosses the network. -->
  <property><name>mapreduce.map.output.compress</name><value>true</value></property>
  <property>
    <name>mapreduce.map.output.compress.codec</name>
    <value>org.apache.hadoop.io.compress.SnappyCodec</value>
  </property>

  <!-- Reducers that start early hold containers that mappers could use. -->
  <property><name>mapreduce.job.reduce.slowstart.completedmaps</name><value>0.9</value></property>

  <!-- An iterative analysis waits for these polls in every superstep. -->
  <property>
    <name>yarn.app.mapreduce.am.scheduler.heartbeat.interval-ms</name>
    <value>250</value>
  </property>
  <property><name>mapreduce.client.progressmonitor.pollinterval</name><value>250</value></property>
  <property><name>mapreduce.client.completion.pollinterval</name><value>250</value></property>
</configuration>
