<?xml version="1.0" encoding="UTF-8"?>
<!-- HDFS on several machines. Replace master.example.com and the sizes, and copy the file to every
     machine. -->
<configuration>
  <property><name>dfs.namenode.http-address</name><value>master.example.com:9870</value></property>

  <!-- List a second disk here to keep a second copy of the namespace. -->
  <property><name>dfs.namenode.name.dir</name><value>file:///var/lib/hadoop/name</value></property>

  <!-- One directory for each disk of a worker, separated by commas. -->
  <property><name>dfs.datanode.data.dir</name><value>file:///var/lib/hadoop/data</value></property>

  <!-- No more than the number of workers. -->
  <property><name>dfs.replication</name><value>3</value></property>

  <!-- Keep 20 GB of each disk for map output. -->
  <property><name>dfs.datanode.du.reserved</name><value>21474836480</value></property>
</configuration>
