global:
  scrape_interval: 15s
rule_files: [alerts.yml]
scrape_configs:
  - job_name: bicliqued
    static_configs:
      - targets: ["bicliqued:7412"]
