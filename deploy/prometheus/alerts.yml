# "critical" means that Hooklane is not doing its job. One broken receiver is at most a "warning".
groups:
  - name: hooklane
    rules:
      - alert: HooklaneApiDown
        expr: absent(hooklane_live_workers)
        for: 3m
        labels: { severity: critical }
        annotations:
          summary: No API process is being scraped.
          description: Events may be refused. If the API is up, check the key that Prometheus sends.

      - alert: HooklaneNoWorker
        expr: max(hooklane_live_workers) == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: No worker is running.
          description: Events are stored, and nothing is delivered until a worker starts.

      - alert: HooklanePostgresDown
        expr: hooklane_dependency_up{dependency="postgres"} == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.instance }} cannot reach Postgres.'
          description: An API answers 503 and a worker sends nothing until it is back.

      - alert: HooklaneQueueDown
        expr: hooklane_dependency_up{dependency="queue"} == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.instance }} cannot reach the queue.'
          description: Deliveries wait for the next sweep, and no event is taken from the queue.

      - alert: HooklaneApiErrors
        expr: |
          sum(rate(hooklane_http_requests_total{status=~"5.."}[5m]))
            / sum(rate(hooklane_http_requests_total[5m])) > 0.05
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: The API fails {{ $value | humanizePercentage }} of its requests.
          description: Its log gives the cause.

      - alert: HooklaneWorkerFull
        expr: hooklane_lanes{state="waiting"} > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Lanes are waiting for room in {{ $labels.instance }}.
          description: Add workers, or raise HOOKLANE_WORKER_CONCURRENCY if its CPU is idle.

      - alert: HooklaneLeasesLost
        expr: sum(increase(hooklane_leases_lost_total[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: Workers have given up lanes because Postgres was slow or out of reach.
          description: A request that was cut short is sent again, so a receiver may see it twice.

      - alert: HooklaneAttemptsFailing
        expr: |
          sum(rate(hooklane_attempts_total{result!="success"}[10m]))
            / sum(rate(hooklane_attempts_total[10m])) > 0.5
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: '{{ $value | humanizePercentage }} of attempts fail.'
          description: If many webhooks fail at once, check DNS, the proxy and the whitelists.

      - alert: HooklaneStranded
        expr: max(hooklane_stranded_deliveries) > 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: '{{ $value }} deliveries wait in lanes that are due, and that no worker takes.'
          description: '"hooklane doctor" names the webhook. Check that workers of this release run, and are not full.'

      - alert: HooklaneBacklogOld
        expr: max(hooklane_backlog_age_seconds) > 24 * 3600
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: A delivery has been pending for {{ $value | humanizeDuration }}.
          description: It expires at HOOKLANE_GC_WINDOW. The dashboard shows whose it is.

      - alert: HooklaneOutboxStuck
        expr: max by (outbox) (hooklane_outbox_up) == 0 or max by (outbox) (hooklane_outbox_age_seconds) > 300
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: 'Events are not being taken from the outbox {{ $labels.outbox }}.'
          description: They wait there. The dashboard's overview gives the reason.

      - alert: HooklaneOutboxRefusedRows
        expr: max by (outbox) (hooklane_outbox_refused_rows) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: 'The outbox {{ $labels.outbox }} holds invalid events.'
          description: The column error says why. Mend or delete those rows.
