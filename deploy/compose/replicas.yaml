# Three replicas and one broker on one machine, to try them out. All ports are on loopback:
#   biclique graphs --server 127.0.0.1:7421,127.0.0.1:7422,127.0.0.1:7423
x-replica: &replica
  image: bicliqued
  pull_policy: never
  restart: unless-stopped
  depends_on: [kafka]
  environment:
    BICLIQUED_ALLOW_INSECURE: "1"
    BICLIQUED_METRICS_LISTEN: 0.0.0.0:7412
    BICLIQUED_LOG_BROKERS: kafka:9092
    BICLIQUED_LOG_TOPIC: bicliqued-log
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 2m

services:
  replica-1:
    <<: *replica
    # Builds the image for all three.
    build: ../..
    ports: ["127.0.0.1:7421:7411"]
    volumes: ["replica-1:/var/lib/bicliqued"]
  replica-2:
    <<: *replica
    ports: ["127.0.0.1:7422:7411"]
    volumes: ["replica-2:/var/lib/bicliqued"]
  replica-3:
    <<: *replica
    ports: ["127.0.0.1:7423:7411"]
    volumes: ["replica-3:/var/lib/bicliqued"]

  kafka:
    image: apache/kafka:4.1.2
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: PLAINTEXT://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    volumes: ["kafka:/var/lib/kafka/data"]

volumes:
  replica-1:
  replica-2:
  replica-3:
  kafka:
