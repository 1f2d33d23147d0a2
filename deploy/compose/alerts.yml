groups:
  - name: bicliqued
    rules:
      - alert: BicliquedNotServing
        expr: up{job="bicliqued"} == 0 or bicliqued_serving == 0
        for: 5m
      - alert: BicliquedRefusesWrites
        expr: bicliqued_writable == 0
        annotations:
          summary: A write failed. Repair the disk or free space on it, then restart.
      - alert: BicliquedListingSuspended
        expr: bicliqued_suspended == 1
        for: 1m
        annotations:
          summary: >-
            The groups of {{ $labels.graph }} do not fit, so subscribers get none. `biclique stats`
            says why. Have it list its best groups with `biclique alter GRAPH --keep N`.
      - alert: BicliquedListingBehind
        expr: >-
          bicliqued_revision - bicliqued_listing_lag_revisions < bicliqued_revision offset 5m
        annotations:
          summary: >-
            The groups of {{ $labels.graph }} are more than five minutes behind its edges. Lower its
            --keep, or raise its minimum sizes.
      - alert: BicliquedNearMemoryLimit
        expr: bicliqued_resident_memory_bytes > 0.9 * bicliqued_memory_limit_bytes
        for: 5m
      - alert: BicliquedSubscriberBehind
        expr: bicliqued_subscriber_lag_revisions > 10000
        for: 5m
      - alert: BicliquedLogUnreachable
        expr: bicliqued_log_reachable == 0
        for: 1m
        annotations:
          summary: A replica cannot reach Kafka, so its writes fail and its reads may be stale.
      - alert: BicliquedGraphOutOfService
        expr: bicliqued_log_stalled_graphs > 0
        annotations:
          summary: A replica cannot apply a record of one graph, and its log says why.
      - alert: BicliquedReplicaBehind
        expr: bicliqued_log_lag_records > 1000
        for: 5m
