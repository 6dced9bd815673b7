# walletauth on PostgreSQL. As it stands this is development mode, reachable
# from this machine only. For production, put these in a file named .env:
#
#   WALLETAUTH_ISSUER=https://auth.example.com
#   WALLETAUTH_SECRET=...   (openssl rand -hex 32)
#   POSTGRES_PASSWORD=...   (openssl rand -hex 32)
#
# Any other WALLETAUTH_ setting can go there too.
services:
  walletauth:
    build: .
    env_file:
      - path: .env
        required: false
    environment:
      WALLETAUTH_ISSUER: ${WALLETAUTH_ISSUER:-http://localhost:8080}
      WALLETAUTH_DATABASE: postgres://walletauth:${POSTGRES_PASSWORD:-development}@postgres/walletauth?sslmode=disable
    ports:
      - 127.0.0.1:8080:8080
    depends_on:
      postgres:
        condition: service_healthy
    healthcheck:
      test: [CMD, walletauth, ready]
      interval: 10s
      timeout: 5s
      start_period: 30s
    read_only: true
    cap_drop: [ALL]
    stop_grace_period: 35s
    restart: unless-stopped

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: walletauth
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-development}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, which the image opens only once it has set the database up.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=walletauth]
      interval: 5s
      timeout: 5s
      retries: 12
    restart: unless-stopped

volumes:
  postgres:
