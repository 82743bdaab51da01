# A sample: merge it into /etc/prometheus/prometheus.yml. The rules expect the job's name.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - spillway-rules.yml

scrape_configs:
  - job_name: spillway
    static_configs:
      - targets: ["127.0.0.1:8911"]
    # With sign-in and TLS. The token is from: spillway user token prometheus --role viewer
    # scheme: https
    # authorization: {credentials_file: /etc/prometheus/spillway.token}
    # tls_config: {ca_file: /etc/prometheus/spillway-ca.pem}
