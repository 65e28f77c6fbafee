# For a Prometheus on the network of docker-compose.yml. Elsewhere, change how it finds the targets.
global:
  scrape_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: hooklane-api
    # An API key with the scope "read".
    authorization: { credentials_file: hooklane-key }
    dns_sd_configs: [{ names: [api], type: A, port: 9292 }]

  - job_name: hooklane-worker
    dns_sd_configs: [{ names: [worker], type: A, port: 9293 }]
