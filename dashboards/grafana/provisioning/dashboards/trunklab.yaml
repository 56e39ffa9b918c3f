apiVersion: 1

providers:
  - name: trunklab
    folder: trunklab
    type: file
    options:
      path: /var/lib/grafana/dashboards/trunklab
