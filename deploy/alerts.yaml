# Prometheus rules. They take each scrape job to be one cluster.
groups:
  - name: freshline
    rules:
      - alert: FreshlineNodeDown
        expr: up{job=~"freshline.*"} == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot be scraped."
      - alert: FreshlineNodeNotReady
        expr: freshline_ready == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot answer for every key. Check etcd first."
      - alert: FreshlinePartitionsUnowned
        expr: max by (job) (freshline_ring_unsettled_partitions{state="unowned"}) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value }} partitions have no owner."
      - alert: FreshlinePartitionsShortOfBackups
        expr: max by (job) (freshline_ring_unsettled_partitions{state="short_of_backups"}) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} partitions lack a backup, so a crash may lose their entries."
      - alert: FreshlineLeaseLost
        expr: increase(freshline_ring_events_total{event="lease_lost"}[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} lost its lease and dropped its entries. Look for pauses, or a slow etcd."
      - alert: FreshlineCommandsFailing
        expr: |
          sum by (job, cache) (rate(freshline_command_errors_total{code=~"Unavailable|DeadlineExceeded|ResourceExhausted|Internal"}[5m]))
            / sum by (job, cache) (rate(freshline_commands_total[5m])) > 0.01
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value | humanizePercentage }} of the commands on {{ $labels.cache }} fail."
      - alert: FreshlineOverloaded
        expr: sum by (job, instance, class, bound) (rate(freshline_admission_refusals_total[1m])) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps refusing work of class {{ $labels.class }}, at its bound on {{ $labels.bound }}."
      - alert: FreshlineSlowHolders
        expr: histogram_quantile(0.99, sum by (job, le) (rate(freshline_invalidation_wait_seconds_bucket[5m]))) > 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Writes wait for near caches that do not answer. Look for paused or cut-off clients.
      - alert: FreshlineMemoryOverBudget
        expr: process_resident_memory_bytes / freshline_max_memory_bytes > 1.15
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} uses {{ $value | humanizePercentage }} of --max-memory."
