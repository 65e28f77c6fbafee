{{- with .Values.serviceMonitor }}
{{- if .enabled }}
{{- $monitor := . }}
apiVersion: v1
kind: Service
metadata:
  name: {{ include "hooklane.name" $ }}-worker
  labels: {{- include "hooklane.labels" (list $ "worker") | nindent 4 }}
spec:
  clusterIP: None
  selector: {{- include "hooklane.labels" (list $ "worker") | nindent 4 }}
  ports:
    - { name: http, port: 9293, targetPort: http }
{{- range $role := list "api" "worker" }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: {{ include "hooklane.name" $ }}-{{ $role }}
  {{- with $monitor.labels }}
  labels: {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  selector:
    matchLabels: {{- include "hooklane.labels" (list $ $role) | nindent 6 }}
  endpoints:
    - port: http
      path: /metrics
      interval: {{ $monitor.interval }}
      # The names that the alert rules use.
      relabelings:
        - { targetLabel: job, replacement: hooklane-{{ $role }} }
      {{- if eq $role "api" }}
      authorization:
        credentials:
          name: {{ $monitor.apiKey.name | default $.Values.existingSecret | quote }}
          key: {{ quote $monitor.apiKey.key }}
      {{- end }}
{{- end }}
{{- end }}
{{- end }}
