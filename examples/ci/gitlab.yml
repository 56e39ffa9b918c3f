# Copy to .gitlab-ci.yml in the repository that has your labs, in labs/.
# Set the CI/CD variable TRUNKLAB_GIT_URL to where trunklab is cloned from.
labs:
  image: golang:1.26
  before_script:
    - git clone --depth 1 "$TRUNKLAB_GIT_URL" /tmp/trunklab
    - make -C /tmp/trunklab install PREFIX=/usr/local
  script:
    - trunklab fmt --check labs
    - trunklab test --out results labs
  artifacts:
    when: always
    expose_as: HTML reports and captures
    paths:
      - results/
    reports:
      junit: results/junit.xml
