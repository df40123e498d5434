FROM python:3.11-slim-bookworm AS build

WORKDIR /src
ENV UV_CONSTRAINT=/src/requirements.lock \
    UV_BUILD_CONSTRAINT=/src/requirements.lock \
    NUMBA_CACHE_DIR=/var/cache/afp \
    NUMBA_CPU_NAME=generic

# Dependencies first, so that a change of code reuses their layer.
COPY pyproject.toml requirements.lock ./
RUN python -m venv /opt/uv \
    && /opt/uv/bin/pip install --no-cache-dir --constraint requirements.lock uv \
    && python -m venv --without-pip /opt/afp \
    && /opt/uv/bin/uv pip install --python /opt/afp --requirements pyproject.toml

COPY README.md LICENSE ./
COPY afp afp
COPY afp_client afp_client
COPY app app
COPY migrations migrations
COPY solver solver
# Compile the solver's kernels, and the modules that are used, so that no container has to. The
# kernels are for a generic processor: the one that runs the image is seldom the one that built it.
RUN /opt/uv/bin/uv pip install --python /opt/afp --no-deps . \
    && /opt/afp/bin/python -I -c \
        "import afp.geography.resolution, app.web.server, app.cli.commands, app.cli.in_process, openpyxl, psycopg, solver; \
        solver.warm_up()"


FROM python:3.11-slim-bookworm

COPY --from=build /opt/afp /opt/afp
COPY --from=build /var/cache/afp /var/cache/afp
# The home of whichever user id runs the image. It holds the caches and, with no AFP_DATABASE_URL,
# the SQLite file.
RUN install -d -m 1777 /var/lib/afp
VOLUME /var/lib/afp

ENV PATH=/opt/afp/bin:$PATH \
    HOME=/var/lib/afp \
    NUMBA_CACHE_DIR=/var/cache/afp \
    NUMBA_CPU_NAME=generic
WORKDIR /var/lib/afp
USER 65534:65534
EXPOSE 8000

# For `serve`. Give a `worker` container the check `afp worker --check`, as docker-compose.yml does.
HEALTHCHECK --interval=10s --timeout=5s --start-period=90s \
    CMD ["python", "-c", "from http.client import HTTPConnection; api = HTTPConnection('127.0.0.1', 8000); api.request('GET', '/readyz'); raise SystemExit(api.getresponse().status != 200)"]
ENTRYPOINT ["afp"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8000"]
