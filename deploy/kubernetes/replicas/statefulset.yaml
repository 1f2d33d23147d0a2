apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: bicliqued
spec:
  replicas: 3
  podManagementPolicy: Parallel
  template:
    spec:
      affinity:
        podAntiAffinity:
          requiredDuringSchedulingIgnoredDuringExecution:
            - topologyKey: kubernetes.io/hostname
              labelSelector:
                matchLabels: {app: bicliqued}
      containers:
        - name: bicliqued
          env:
            - {name: BICLIQUED_LOG_BROKERS, value: "kafka:9092"} # Yours.
            - {name: BICLIQUED_LOG_TOPIC, value: bicliqued-log}
            - {name: BICLIQUED_KAFKA_CONFIG, value: /etc/bicliqued/kafka/client.properties}
          volumeMounts:
            - {name: kafka, mountPath: /etc/bicliqued/kafka, readOnly: true}
      volumes:
        - {name: kafka, secret: {secretName: bicliqued-kafka}}
