image:
  # Build deploy/Dockerfile, and push it to a registry of your own.
  repository: hooklane
  # Default: the chart's appVersion.
  tag: ''
  pullPolicy: IfNotPresent
  pullSecrets: []

# A Secret of yours with DATABASE_URL, REDIS_URL, HOOKLANE_ENCRYPTION_KEY and HOOKLANE_ADMIN_KEY. The chart makes none.
existingSecret: hooklane
# A ConfigMap of yours with further settings.
existingConfigMap: ''
# Settings that are not secret, such as HOOKLANE_LOG_LEVEL: debug. A change rolls the pods.
settings: {}

# For every pod. A volume can hold the authority that a URL's sslrootcert= or ca= names.
volumes: []
volumeMounts: []
serviceAccountName: ''
nodeSelector: {}
tolerations: []

migration:
  # A Job runs `hooklane migrate` before each install and upgrade. Without it, the pods migrate as they start.
  enabled: true
  # A Secret whose DATABASE_URL is the owner's, where the services' role has rights on rows only.
  existingSecret: ''
  resources:
    requests: { cpu: 100m, memory: 128Mi }
    limits: { memory: 512Mi }

api:
  replicas: 2
  maxUnavailable: 1
  podAnnotations: {}
  service: { type: ClusterIP, port: 80 }
  resources:
    requests: { cpu: 250m, memory: 256Mi }
    limits: { memory: 1Gi }

worker:
  # Used when autoscaling is off.
  replicas: 2
  maxUnavailable: 1
  podAnnotations: { prometheus.io/scrape: 'true', prometheus.io/port: '9293' }
  resources:
    requests: { cpu: 500m, memory: 512Mi }
    limits: { memory: 2Gi }
  autoscaling:
    enabled: true
    minReplicas: 2
    maxReplicas: 6
    # Percent of the request. A worker is one process, which can keep one core busy.
    cpuUtilization: 100
    backlog:
      # Also scale on hooklane_backlog_deliveries, which a metrics adapter must offer as an external metric.
      enabled: false
      deliveriesPerWorker: 10000

serviceMonitor:
  # For the Prometheus Operator.
  enabled: false
  interval: 15s
  labels: {}
  # The API's /metrics needs a key with the scope read. Default name: existingSecret.
  apiKey: { name: '', key: METRICS_API_KEY }
