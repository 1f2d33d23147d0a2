FROM debian:12-slim AS build
WORKDIR /src
COPY . .
RUN ./dev package

FROM debian:12-slim
COPY --from=build /src/build/package/bicliqued_*.deb /tmp/
# The package is a local file, which has no version to pin.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends /tmp/bicliqued_*.deb \
    && rm -rf /tmp/*.deb /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group --no-create-home --shell /usr/sbin/nologin bicliqued \
    && install -d -o bicliqued -g bicliqued /var/lib/bicliqued
USER 10001:10001
# The daemon starts on this address only with TLS and authentication, or BICLIQUED_ALLOW_INSECURE=1.
ENV BICLIQUED_DATA_DIR=/var/lib/bicliqued BICLIQUED_LISTEN=0.0.0.0:7411
VOLUME /var/lib/bicliqued
EXPOSE 7411
HEALTHCHECK --interval=10s --start-period=5m CMD ["biclique", "health", "--timeout", "3s"]
ENTRYPOINT ["bicliqued"]
