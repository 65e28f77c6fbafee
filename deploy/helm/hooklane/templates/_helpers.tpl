{{- define "hooklane.name" -}}
{{ ternary .Release.Name (printf "%s-hooklane" .Release.Name) (contains "hooklane" .Release.Name) | trunc 55 | trimSuffix "-" }}
{{- end }}

{{/* The others take a list of the root context and a role: api, worker or migrate. */}}
{{- define "hooklane.labels" -}}
app.kubernetes.io/name: {{ include "hooklane.name" (first .) }}
app.kubernetes.io/component: {{ last . }}
{{- end }}

{{/* A pod's spec. It ends inside its one container, which the caller may continue. */}}
{{- define "hooklane.pod" -}}
{{- $root := first . }}
{{- $role := last . }}
{{- $values := $root.Values -}}
automountServiceAccountToken: false
{{- /* A Service named hooklane-worker would otherwise set HOOKLANE_WORKER_PORT. */}}
enableServiceLinks: false
securityContext:
  runAsNonRoot: true
  seccompProfile: { type: RuntimeDefault }
{{- range $key, $value := pick $values "serviceAccountName" "nodeSelector" "tolerations" "volumes" }}
{{- with $value }}
{{ $key }}: {{ toJson . }}
{{- end }}
{{- end }}
{{- with $values.image.pullSecrets }}
imagePullSecrets: {{ toJson . }}
{{- end }}
containers:
  - name: {{ $role }}
    image: {{ printf "%s:%s" $values.image.repository ($values.image.tag | default $root.Chart.AppVersion | toString) | quote }}
    imagePullPolicy: {{ $values.image.pullPolicy }}
    args: [{{ $role }}]
    envFrom:
      {{- with $values.existingConfigMap }}
      - configMapRef: { name: {{ quote . }} }
      {{- end }}
      - secretRef: { name: {{ required "existingSecret must name the Secret that holds DATABASE_URL" $values.existingSecret | quote }} }
      {{- if and (eq $role "migrate") $values.migration.existingSecret }}
      - secretRef: { name: {{ quote $values.migration.existingSecret }} }
      {{- end }}
    {{- $settings := deepCopy $values.settings }}
    {{- if $values.migration.enabled }}
    {{- $_ := set $settings "HOOKLANE_AUTO_MIGRATE" "false" }}
    {{- end }}
    {{- with $settings }}
    env:
      {{- range $name, $value := . }}
      {{- if has $name (list "DATABASE_URL" "REDIS_URL" "HOOKLANE_OUTBOX_URL" "HOOKLANE_ENCRYPTION_KEY" "HOOKLANE_ADMIN_KEY") }}
      {{- fail (printf "settings.%s is a secret: put it in the Secret that existingSecret names" $name) }}
      {{- end }}
      {{- if has $name (list "HOST" "PORT" "HOOKLANE_WORKER_HOST" "HOOKLANE_WORKER_PORT") }}
      {{- fail (printf "settings.%s would break the probes: set api.service.port instead" $name) }}
      {{- end }}
      {{- /* Helm would write a large number as 1e+06. */}}
      - { name: {{ quote $name }}, value: {{ ternary $value (toJson $value) (kindIs "string" $value) | quote }} }
      {{- end }}
    {{- end }}
    {{- with $values.volumeMounts }}
    volumeMounts: {{ toJson . }}
    {{- end }}
    securityContext:
      allowPrivilegeEscalation: false
      readOnlyRootFilesystem: true
      capabilities: { drop: [ALL] }
{{- end }}
