# Three replicas, on different nodes. It also needs the secret bicliqued-kafka; see docs/deployment.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [bicliqued.yaml, replicas/budget.yaml]
patches:
  - path: replicas/statefulset.yaml
