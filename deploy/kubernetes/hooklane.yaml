# Written by `npm run manifests` from deploy/helm/hooklane. Do not edit.
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: hooklane-api
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: hooklane
      app.kubernetes.io/component: api
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: hooklane-worker
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: hooklane
      app.kubernetes.io/component: worker
---
apiVersion: v1
kind: Service
metadata:
  name: hooklane
  labels:
    app.kubernetes.io/name: hooklane
    app.kubernetes.io/component: api
spec:
  type: ClusterIP
  selector:
    app.kubernetes.io/name: hooklane
    app.kubernetes.io/component: api
  ports:
    - { name: http, port: 80, targetPort: http }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: hooklane-api
  labels:
    app.kubernetes.io/name: hooklane
    app.kubernetes.io/component: api
spec:
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: hooklane
      app.kubernetes.io/component: api
  strategy:
    rollingUpdate: { maxUnavailable: 0 }
  template:
    metadata:
      labels:
        app.kubernetes.io/name: hooklane
        app.kubernetes.io/component: api
    spec:
      # Longer than the longest request that a webhook may ask for, 60 s.
      terminationGracePeriodSeconds: 90
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: hooklane
              app.kubernetes.io/component: api
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: api
          image: "hooklane:0.3.0"
          imagePullPolicy: IfNotPresent
          args: [api]
          envFrom:
            - configMapRef: { name: "hooklane" }
            - secretRef: { name: "hooklane" }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          resources:
            limits:
              memory: 1Gi
            requests:
              cpu: 250m
              memory: 256Mi
          ports:
            - { name: http, containerPort: 9292 }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: 150 # Five minutes, for a migration.
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
          lifecycle:
            # Keeps serving until the Service has stopped sending requests here.
            preStop:
              exec: { command: [sleep, '5'] }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: hooklane-worker
  labels:
    app.kubernetes.io/name: hooklane
    app.kubernetes.io/component: worker
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: hooklane
      app.kubernetes.io/component: worker
  strategy:
    rollingUpdate: { maxUnavailable: 0 }
  template:
    metadata:
      labels:
        app.kubernetes.io/name: hooklane
        app.kubernetes.io/component: worker
      annotations:
        prometheus.io/port: "9293"
        prometheus.io/scrape: "true"
    spec:
      # Longer than the longest request that a webhook may ask for, 60 s.
      terminationGracePeriodSeconds: 90
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: hooklane
              app.kubernetes.io/component: worker
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: worker
          image: "hooklane:0.3.0"
          imagePullPolicy: IfNotPresent
          args: [worker]
          envFrom:
            - configMapRef: { name: "hooklane" }
            - secretRef: { name: "hooklane" }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          resources:
            limits:
              memory: 2Gi
            requests:
              cpu: 500m
              memory: 512Mi
          ports:
            - { name: http, containerPort: 9293 }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: 150 # Five minutes, for a migration.
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: hooklane-worker
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: hooklane-worker }
  minReplicas: 2
  maxReplicas: 6
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: 100 }
