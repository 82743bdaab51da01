# For "promtool test rules". Each alert must fire for the server that is ill, and none for the one that is well.
rule_files: [../../../packaging/prometheus/spillway-rules.yml]
evaluation_interval: 1m
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="spillway", instance="well"}', values: 1x40}
      - {series: 'spillway_link_state{instance="well", link="cpe", state="down"}', values: 0x40}
      - {series: 'spillway_link_state{instance="well", link="cpe", state="up"}', values: 1x40}
      - {series: 'spillway_link_damaged_frames_total{instance="well", link="cpe"}', values: 90x30 91x9}
      - {series: 'spillway_output_lag_seconds{instance="well", output="hook"}', values: 2x40}
      - {series: 'spillway_position_state{instance="well", position="01", state="unreachable"}', values: 0x40}
      - {series: 'spillway_position_state{instance="well", position="02", state="unreachable"}', values: 0x38 1 1}
      - {series: 'spillway_alarm{instance="well", subject="position/02"}', values: _x39 1 1}
      - {series: 'spillway_calls_waiting{instance="well"}', values: 0x39 1}
      - {series: 'spillway_draining{instance="well"}', values: 0x36 1 1 0 0}
      - {series: 'spillway_calls_ended_total{instance="well", kind="voip", reason="refused"}', values: 0x36 1x3}
      - {series: 'spillway_calls_ended_total{instance="well", kind="voip", reason="interrupted"}', values: 3x40}
      - {series: 'process_start_time_seconds{instance="well"}', values: 0x40}
      - {series: 'spillway_journal_commit_seconds_bucket{instance="well", le="0.01"}', values: 0+9x40}
      - {series: 'spillway_journal_commit_seconds_bucket{instance="well", le="+Inf"}', values: 0+9x40}
      - {series: 'process_open_fds{job="spillway", instance="well"}', values: 20x40}
      - {series: 'process_max_fds{job="spillway", instance="well"}', values: 1024x40}

      - {series: 'up{job="spillway", instance="ill"}', values: 0x40}
      - {series: 'spillway_alarm{instance="ill", subject="journal"}', values: 1x40}
      - {series: 'spillway_link_state{instance="ill", link="cpe", state="down"}', values: 1x40}
      - {series: 'spillway_link_damaged_frames_total{instance="ill", link="cpe"}', values: 0+1x40}
      - {series: 'spillway_output_lag_seconds{instance="ill", output="hook"}', values: 0+60x40}
      - {series: 'spillway_alarm{instance="ill", subject="position/01"}', values: 1x40}
      - {series: 'spillway_position_state{instance="ill", position="01", state="unreachable"}', values: 1x40}
      - {series: 'spillway_calls_waiting{instance="ill"}', values: 2x40}
      - {series: 'spillway_draining{instance="ill"}', values: 0x40}
      - {series: 'spillway_calls_ended_total{instance="ill", kind="voip", reason="refused"}', values: 0x38 1 1}
      - {series: 'spillway_calls_ended_total{instance="ill", kind="voip", reason="interrupted"}', values: 0x38 1 1}
      - {series: 'spillway_journal_commit_seconds_bucket{instance="ill", le="0.25"}', values: 0x40}
      - {series: 'spillway_journal_commit_seconds_bucket{instance="ill", le="1"}', values: 0+9x40}
      - {series: 'spillway_journal_commit_seconds_bucket{instance="ill", le="+Inf"}', values: 0+9x40}
      - {series: 'process_open_fds{job="spillway", instance="ill"}', values: 1000x40}
      - {series: 'process_max_fds{job="spillway", instance="ill"}', values: 1024x40}

      - {series: 'spillway_calls_ended_total{instance="restarted", kind="voip", reason="interrupted"}', values: _x38 2x2}
      - {series: 'process_start_time_seconds{instance="restarted"}', values: _x38 2250x2}
      - {series: 'spillway_draining{instance="forgotten"}', values: 1x40}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 40m
        exp_samples:
          - {labels: '{alertname="SpillwayDown", instance="ill"}', value: 1}
          - {labels: '{alertname="SpillwayAlarm", instance="ill"}', value: 1}
          - {labels: '{alertname="SpillwayLinkDown", instance="ill"}', value: 1}
          - {labels: '{alertname="SpillwayLinkDamaged", instance="ill"}', value: 1}
          - {labels: '{alertname="SpillwayOutputBehind", instance="ill"}', value: 1}
          - {labels: '{alertname="SpillwayPositionFailing", instance="ill"}', value: 1}
          - {labels: '{alertname="SpillwayNoPosition", instance="ill"}', value: 1}
          - {labels: '{alertname="SpillwayCallsWaiting", instance="ill"}', value: 1}
          - {labels: '{alertname="SpillwayCallsRefused", instance="ill"}', value: 1}
          - {labels: '{alertname="SpillwayCallsCutOff", instance="ill"}', value: 1}
          - {labels: '{alertname="SpillwayCallsCutOff", instance="restarted"}', value: 1}
          - {labels: '{alertname="SpillwayLeftDraining", instance="forgotten"}', value: 1}
          - {labels: '{alertname="SpillwayDiskSlow", instance="ill"}', value: 1}
          - {labels: '{alertname="SpillwayFilesRunningOut", instance="ill"}', value: 1}

  - name: a job that is missing or misnamed
    interval: 1m
    input_series:
      - {series: 'up{job="other"}', values: 1x5}
    alert_rule_test:
      - alertname: SpillwayDown
        eval_time: 5m
        exp_alerts:
          - exp_labels: {job: spillway, severity: critical}
            exp_annotations: {summary: "Spillway does not answer: see its log."}
