"""EMR. Whatever can be found wrong is found before a cluster is paid for."""
