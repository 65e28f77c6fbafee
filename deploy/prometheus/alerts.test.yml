# promtool test rules deploy/prometheus/alerts.test.yml
rule_files: [alerts.yml]

tests:
  - name: a healthy system raises no alert
    interval: 1m
    input_series:
      - { series: hooklane_live_workers, values: 2x30 }
      - { series: hooklane_backlog_age_seconds, values: 600x30 }
      - { series: hooklane_stranded_deliveries, values: 0x27 9x3 }
      - { series: hooklane_leases_lost_total, values: 3x30 }
      - { series: 'hooklane_dependency_up{dependency="postgres"}', values: 1x20 0 1x8 }
      - { series: 'hooklane_lanes{state="waiting"}', values: 0x25 40x4 }
      - { series: 'hooklane_http_requests_total{status="202"}', values: 0+100x30 }
      - { series: 'hooklane_http_requests_total{status="503"}', values: 0+1x30 }
      - { series: 'hooklane_attempts_total{result="success"}', values: 0+100x30 }
      - { series: 'hooklane_attempts_total{result="timeout"}', values: 0+10x30 }
    promql_expr_test:
      - { expr: 'ALERTS{alertstate="firing"}', eval_time: 30m, exp_samples: [] }

  - name: each fault raises its alert
    interval: 1m
    input_series:
      - { series: hooklane_live_workers, values: 0x30 }
      - { series: hooklane_backlog_age_seconds, values: 90000x30 }
      - { series: hooklane_stranded_deliveries, values: 9x30 }
      - { series: hooklane_leases_lost_total, values: 0x25 1x4 }
      - { series: 'hooklane_dependency_up{dependency="postgres"}', values: 0x30 }
      - { series: 'hooklane_dependency_up{dependency="queue"}', values: 0x30 }
      - { series: 'hooklane_lanes{state="waiting"}', values: 40x30 }
      - { series: 'hooklane_http_requests_total{status="503"}', values: 0+1x30 }
      - { series: 'hooklane_attempts_total{result="timeout"}', values: 0+10x30 }
      - { series: 'hooklane_outbox_up{outbox="db/shop"}', values: 0x30 }
      - { series: 'hooklane_outbox_refused_rows{outbox="db/shop"}', values: 2x30 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples:
          - { labels: '{alertname="HooklaneOutboxStuck"}', value: 1 }
          - { labels: '{alertname="HooklaneOutboxRefusedRows"}', value: 1 }
          - { labels: '{alertname="HooklaneNoWorker"}', value: 1 }
          - { labels: '{alertname="HooklanePostgresDown"}', value: 1 }
          - { labels: '{alertname="HooklaneQueueDown"}', value: 1 }
          - { labels: '{alertname="HooklaneApiErrors"}', value: 1 }
          - { labels: '{alertname="HooklaneWorkerFull"}', value: 1 }
          - { labels: '{alertname="HooklaneLeasesLost"}', value: 1 }
          - { labels: '{alertname="HooklaneAttemptsFailing"}', value: 1 }
          - { labels: '{alertname="HooklaneStranded"}', value: 1 }
          - { labels: '{alertname="HooklaneBacklogOld"}', value: 1 }

  - name: silence raises an alert
    interval: 1m
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 5m
        exp_samples: [{ labels: '{alertname="HooklaneApiDown"}', value: 1 }]
