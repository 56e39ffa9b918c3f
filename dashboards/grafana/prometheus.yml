global:
  scrape_interval: 5s

scrape_configs:
  - job_name: trunklab
    static_configs:
      - targets: ["127.0.0.1:7460"]
    # For a lab with a token:
    # authorization:
    #   credentials_file: /etc/prometheus/trunklab.token
