# Build from the root of the project: docker build --file docker/Dockerfile .
FROM python:3.11-slim-bookworm AS build
RUN python -m venv /opt/pulseproof
COPY . /source
RUN /opt/pulseproof/bin/pip install --no-cache-dir --constraint /source/constraints.txt '/source[services]'

FROM python:3.11-slim-bookworm
RUN apt-get update \
    && apt-get install -y --no-install-recommends \
        libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core fonts-noto-core fonts-noto-cjk \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --create-home pulseproof \
    && install -d -o pulseproof -g pulseproof -m 700 /files
COPY --from=build /opt/pulseproof /opt/pulseproof
ENV PATH=/opt/pulseproof/bin:$PATH PYTHONUNBUFFERED=1
USER 10001
WORKDIR /home/pulseproof
EXPOSE 8000
CMD ["pulseproof", "web", "--bind", "0.0.0.0:8000"]
