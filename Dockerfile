FROM golang:1.26-trixie AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION
RUN CGO_ENABLED=1 go build -trimpath -ldflags "-s -w -X github.com/walletauth/walletauth/internal/cli.release=${VERSION}" -o /walletauth .

FROM debian:trixie-slim
# libssl3t64 holds libcrypto, which signs faster than Go. The certificates are for nodes and hooks.
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates libssl3t64 \
    && rm -rf /var/lib/apt/lists/* \
    && install -d -o 65532 -g 65532 /data
COPY --from=build /walletauth /usr/local/bin/walletauth
USER 65532:65532
# The default SQLite file goes here.
WORKDIR /data
ENV WALLETAUTH_LISTEN=0.0.0.0:8080
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s CMD ["walletauth", "ready"]
ENTRYPOINT ["walletauth"]
