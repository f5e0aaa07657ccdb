<?xml version="1.0" encoding="UTF-8"?>
<!-- A cluster of several machines. It has no authentication: keep it on a private network. Replace
     master.example.com and the sizes, and copy the file to every machine. -->
<configuration>
  <property><name>fs.defaultFS</name><value>hdfs://master.example.com:8020</value></property>

  <!-- The default lies under /tmp, which a reboot may empty. -->
  <property><name>hadoop.tmp.dir</name><value>/var/lib/hadoop/tmp</value></property>

  <!-- Supersteps read and write long files from end to end. -->
  <property><name>io.file.buffer.size</name><value>131072</value></property>
</configuration>
