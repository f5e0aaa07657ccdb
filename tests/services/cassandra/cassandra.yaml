# One small node. Its folders follow from -Dcassandra.storagedir.
cluster_name: socialmr
num_tokens: 1
initial_token: "0"
partitioner: org.apache.cassandra.dht.Murmur3Partitioner
endpoint_snitch: SimpleSnitch
listen_address: 127.0.0.1
rpc_address: 127.0.0.1
storage_port: 17000
native_transport_port: 19042
seed_provider:
  - class_name: org.apache.cassandra.locator.SimpleSeedProvider
    parameters:
      - seeds: "127.0.0.1:17000"
commitlog_sync: periodic
commitlog_sync_period: 10s
# The native provider is not among the Maven artifacts.
crypto_provider:
  - class_name: org.apache.cassandra.security.JREProvider
# A busy test machine can stall for longer than the defaults allow.
write_request_timeout: 20s
read_request_timeout: 20s
range_request_timeout: 20s
