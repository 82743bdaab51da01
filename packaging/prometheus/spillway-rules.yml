# Sample alerts. "critical" means that calls may not be reaching a person or the CAD.
groups:
  - name: spillway
    rules:
      - alert: SpillwayDown
        expr: up{job="spillway"} == 0 or absent(up{job="spillway"})
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "Spillway does not answer: see its log."

      # Links, outputs, positions and the journal all raise alarms. One desk is only a warning.
      - alert: SpillwayAlarm
        expr: spillway_alarm{subject!~"position/.*"}
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "The alarm {{ $labels.subject }} stands: spillway status gives its mend."

      # A link that listens for its equipment raises no alarm when that disconnects.
      - alert: SpillwayLinkDown
        expr: spillway_link_state{state="down"} == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The link {{ $labels.link }} is down: check the cable and the equipment."

      - alert: SpillwayLinkDamaged
        expr: increase(spillway_link_damaged_frames_total[15m]) > 5
        labels: {severity: warning}
        annotations:
          summary: "Frames on {{ $labels.link }} come damaged: check the cable, the speed and the parity."

      - alert: SpillwayOutputBehind
        expr: spillway_output_lag_seconds > 30
        labels: {severity: critical}
        annotations:
          summary: "The output {{ $labels.output }} is over 30 s behind: check its CAD."

      # It cannot be reached, or it answers probes and refuses calls.
      - alert: SpillwayPositionFailing
        expr: spillway_alarm{subject=~"position/.*"}
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.subject }} takes no calls: check its phone."

      - alert: SpillwayNoPosition
        expr: min without (position, state) (spillway_position_state{state="unreachable"}) == 1
        labels: {severity: critical}
        annotations:
          summary: "No position can be reached, so SIP calls are refused: check the desks' network."

      - alert: SpillwayCallsWaiting
        expr: spillway_calls_waiting > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Calls have been waiting for a position for a minute."

      - alert: SpillwayCallsRefused
        expr: sum without (kind, reason) (increase(spillway_calls_ended_total{reason="refused"}[5m])) > 0 unless max_over_time(spillway_draining[5m]) == 1
        labels: {severity: critical}
        annotations:
          summary: "Calls have been refused: each record's warnings say why."

      # Calls that a crash cut off are counted before the first scrape, which increase() would miss.
      - alert: SpillwayCallsCutOff
        expr: >-
          sum without (kind, reason) (increase(spillway_calls_ended_total{reason="interrupted"}[10m])) > 0
          or sum without (kind, reason) (spillway_calls_ended_total{reason="interrupted"}) > 0 and time() - process_start_time_seconds < 600
        labels: {severity: critical}
        annotations:
          summary: "A failure has cut calls off: call them back."

      - alert: SpillwayLeftDraining
        expr: spillway_draining == 1
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "New SIP calls have been refused for 30 minutes: spillway drain --cancel ends that."

      - alert: SpillwayDiskSlow
        expr: histogram_quantile(0.9, rate(spillway_journal_commit_seconds_bucket[10m])) > 0.25
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The journal is slow, and each ACK waits for it: check the disk."

      - alert: SpillwayFilesRunningOut
        expr: process_open_fds{job="spillway"} / process_max_fds > 0.8
        labels: {severity: warning}
        annotations:
          summary: "Most file descriptors are in use, and each call needs some: raise LimitNOFILE."
