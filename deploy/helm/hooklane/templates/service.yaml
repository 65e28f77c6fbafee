apiVersion: v1
kind: Service
metadata:
  name: {{ include "hooklane.name" . }}
  labels: {{- include "hooklane.labels" (list . "api") | nindent 4 }}
spec:
  type: {{ .Values.api.service.type }}
  selector: {{- include "hooklane.labels" (list . "api") | nindent 4 }}
  ports:
    - { name: http, port: {{ .Values.api.service.port }}, targetPort: http }
