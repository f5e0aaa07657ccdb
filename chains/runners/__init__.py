"""Where jobs run: on this machine, on Hadoop or on EMR."""
