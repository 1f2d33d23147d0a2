# For one machine: both ports are published on loopback alone.
services:
  bicliqued:
    build: ../..
    image: bicliqued
    restart: unless-stopped
    environment:
      BICLIQUED_ALLOW_INSECURE: "1"
      BICLIQUED_METRICS_LISTEN: 0.0.0.0:7412
    ports: ["127.0.0.1:7411:7411"]
    volumes: ["graphs:/var/lib/bicliqued"]
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 2m

  prometheus:
    image: prom/prometheus:v2.53.0
    restart: unless-stopped
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./alerts.yml:/etc/prometheus/alerts.yml:ro
      - metrics:/prometheus

volumes:
  graphs:
  metrics:
