# Spillway's configuration. As installed, it opens no line and takes no call.
# "spillway config sample" explains every key, and "spillway config check" finds mistakes.
# The service can write only in data_dir, so keep output files and recordings there.

data_dir: $DATA

# ali:
#   - name: cpe
#     port: /dev/ttyS0        # or COM3, tcp://192.0.2.10:10001

# sip:
#   listen: [udp://127.0.0.1:5060]
#   positions:
#     - {name: "01", uri: "sip:desk1@127.0.0.1:5071"}

# cad:
#   - {name: log, type: jsonl, path: $DATA/calls.jsonl}

http:
  listen: 127.0.0.1:8911
