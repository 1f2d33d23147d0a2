# Needs the secrets bicliqued-tls and bicliqued-tokens; see docs/deployment.md.
apiVersion: v1
kind: Service
metadata:
  name: bicliqued
spec:
  clusterIP: None
  selector: {app: bicliqued}
  ports:
    - {name: grpc, port: 7411}
    - {name: metrics, port: 7412}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: bicliqued
spec:
  serviceName: bicliqued
  replicas: 1 # Without a log, a second one would hold other graphs. See kustomization.yaml.
  selector:
    matchLabels: {app: bicliqued}
  template:
    metadata:
      labels: {app: bicliqued}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "7412"}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 120
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: bicliqued
          image: bicliqued:1.3.0 # Built from the Dockerfile, and pushed to your registry.
          args:
            - --tls-cert=/etc/bicliqued/tls/tls.crt
            - --tls-key=/etc/bicliqued/tls/tls.key
            - --token-file=/etc/bicliqued/tokens/tokens
            - --metrics-listen=0.0.0.0:7412
            - --allow-insecure-metrics
            - --log-format=json
            - --threads=2
          env: # For the probes, and for `kubectl exec ... biclique`.
            - {name: BICLIQUE_TLS_CA, value: /etc/bicliqued/tls/ca.crt}
            - {name: BICLIQUE_TLS_SERVER_NAME, value: bicliqued}
          ports:
            - {name: grpc, containerPort: 7411}
            - {name: metrics, containerPort: 7412}
          readinessProbe:
            exec: {command: [biclique, health, --timeout, 3s]}
            timeoutSeconds: 5
          livenessProbe: # Passes during recovery too, and under any load.
            tcpSocket: {port: grpc}
            timeoutSeconds: 5
          resources:
            requests: {cpu: "2", memory: 4Gi}
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /var/lib/bicliqued}
            - {name: tls, mountPath: /etc/bicliqued/tls, readOnly: true}
            - {name: tokens, mountPath: /etc/bicliqued/tokens, readOnly: true}
      volumes:
        - {name: tls, secret: {secretName: bicliqued-tls}}
        - {name: tokens, secret: {secretName: bicliqued-tokens}}
  volumeClaimTemplates:
    - metadata: {name: data}
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 20Gi}
