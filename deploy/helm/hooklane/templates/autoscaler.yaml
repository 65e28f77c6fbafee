{{- with .Values.worker.autoscaling }}
{{- if .enabled }}
{{- $name := printf "%s-worker" (include "hooklane.name" $) }}
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: {{ $name }}
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: {{ $name }} }
  minReplicas: {{ .minReplicas }}
  maxReplicas: {{ .maxReplicas }}
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: {{ .cpuUtilization }} }
    {{- if .backlog.enabled }}
    - type: External
      external:
        metric:
          name: hooklane_backlog_deliveries
          selector:
            matchLabels: { service: {{ include "hooklane.name" $ }} }
        target: { type: AverageValue, averageValue: {{ int .backlog.deliveriesPerWorker | quote }} }
    {{- end }}
{{- end }}
{{- end }}
