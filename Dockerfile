# Any image with Python 3.11+ and its venv module will do.
ARG BASE_IMAGE=docker.io/library/python:3.13-slim

FROM ${BASE_IMAGE} AS build
COPY . /source
RUN python3 -m venv /opt/ecophase \
    && /opt/ecophase/bin/pip install --no-cache-dir --disable-pip-version-check /source \
    && /opt/ecophase/bin/pip uninstall --yes pip setuptools

FROM ${BASE_IMAGE}
COPY --from=build /opt/ecophase /opt/ecophase
# numba's cache is keyed on the processor. Code for a generic one is found, and runs, on every machine.
ENV PATH=/opt/ecophase/bin:$PATH \
    ECOPHASE_CACHE_DIR=/opt/ecophase/kernels \
    NUMBA_CPU_NAME=generic \
    NUMBA_CPU_FEATURES="" \
    ECOPHASE_HOST=0.0.0.0 \
    PORT=8050
RUN python -c "from app.dashboard import warm_up; warm_up()" && chmod -R a+rX "$ECOPHASE_CACHE_DIR"

USER 10001:10001
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=5s --start-period=60s \
    CMD ["python", "-c", "import http.client, sys; from app.settings import Settings; server = http.client.HTTPConnection('127.0.0.1', Settings.from_environment().port, timeout=4); server.request('GET', '/healthz'); sys.exit(server.getresponse().status != 200)"]
CMD ["ecophase", "serve", "--no-browser"]
