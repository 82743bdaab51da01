# One of two servers behind Kamailio: see docs/servers.md. The other's file differs only in its address.
data_dir: /var/lib/spillway   # on this server's own disk, never a shared one

sip:
  listen: [udp://127.0.0.3:5060, tcp://127.0.0.3:5060]   # as in dispatcher.list
  allow: [127.0.0.1]          # Kamailio
  positions:                  # the same on each server
    - {name: "01", uri: "sip:desk1@127.0.0.1:5071"}
    - {name: "02", uri: "sip:desk2@127.0.0.1:5072"}
  queue:
    max_wait: 90s             # a call that one server refuses then waits as long at the other

cad:
  - name: bus
    type: nats
    url: [nats://127.0.0.1:4222, nats://127.0.0.1:4223, nats://127.0.0.1:4224]
    replicas: 3

http:
  listen: 127.0.0.3:8911
