apiVersion: 1

datasources:
  - name: Prometheus (trunklab)
    uid: trunklab-prometheus
    type: prometheus
    access: proxy
    url: http://localhost:9090
    jsonData:
      timeInterval: 5s

  - name: Loki (trunklab)
    uid: trunklab-loki
    type: loki
    access: proxy
    url: http://localhost:3100
