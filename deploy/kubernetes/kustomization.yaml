# Needs a Secret named "hooklane", a Postgres and a Redis: see docs/deploying.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - hooklane.yaml

images:
  - name: hooklane
    newName: registry.example/hooklane
    newTag: 0.3.0

# Settings that are not secret. A change rolls the pods.
configMapGenerator:
  - name: hooklane
    literals:
      - HOOKLANE_LOG_LEVEL=info
