{{- if .Values.migration.enabled }}
apiVersion: batch/v1
kind: Job
metadata:
  name: {{ include "hooklane.name" . }}-migrate
  annotations:
    helm.sh/hook: pre-install,pre-upgrade
    helm.sh/hook-delete-policy: before-hook-creation,hook-succeeded
spec:
  backoffLimit: 3
  template:
    metadata:
      labels: {{- include "hooklane.labels" (list . "migrate") | nindent 8 }}
    spec:
      restartPolicy: Never
      {{- include "hooklane.pod" (list . "migrate") | nindent 6 }}
          resources: {{- toYaml .Values.migration.resources | nindent 12 }}
{{- end }}
