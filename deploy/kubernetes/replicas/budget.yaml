apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: bicliqued
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: bicliqued}
