-- +goose Up

-- One row: the key that encrypts every sealed_ column, itself sealed under --secret.
CREATE TABLE vaults (
    id         integer PRIMARY KEY CHECK (id = 1),
    sealed_key bytea NOT NULL
);

CREATE TABLE signing_keys (
    id            text PRIMARY KEY,
    sealed_key    bytea NOT NULL,
    created_at    timestamptz NOT NULL,
    ready_at      timestamptz NOT NULL,
    signs_from    timestamptz,
    signs_until   timestamptz,
    longest_token bigint NOT NULL
);

CREATE TABLE apps (
    address            text PRIMARY KEY,
    name               text NOT NULL,
    folded_name        text NOT NULL UNIQUE,
    owner              text NOT NULL,
    origins            text NOT NULL,
    redirect_uris      text NOT NULL,
    chain_id           bigint NOT NULL,
    sponsored          boolean NOT NULL,
    client_id          text NOT NULL UNIQUE,
    client_secret_hash text NOT NULL,
    api_key_hash       text UNIQUE,
    hook_url           text NOT NULL,
    sealed_hook_token  bytea,
    issuer_address     text NOT NULL,
    sealed_issuer_key  bytea NOT NULL,
    created_at         timestamptz NOT NULL
);
CREATE INDEX apps_by_owner ON apps (owner, created_at, address);

CREATE TABLE accounts (
    address         text PRIMARY KEY,
    owner           text NOT NULL,
    username        text NOT NULL,
    folded_username text UNIQUE,
    created_at      timestamptz NOT NULL
);

-- The wallets that may act for an account: its owner and its managers.
CREATE TABLE members (
    account     text NOT NULL REFERENCES accounts (address),
    wallet      text NOT NULL,
    manager     boolean NOT NULL,
    permissions integer NOT NULL,
    hidden      boolean NOT NULL,
    added_at    timestamptz NOT NULL,
    PRIMARY KEY (account, wallet)
);
CREATE INDEX members_by_account ON members (account, added_at, wallet);
CREATE INDEX members_by_wallet ON members (wallet, added_at, account);

CREATE TABLE challenges (
    id         uuid PRIMARY KEY,
    purpose    text NOT NULL,
    text       text NOT NULL,
    app        text NOT NULL,
    signer     text NOT NULL,
    chain      text NOT NULL,
    role       text NOT NULL,
    account    text NOT NULL,
    origin     text NOT NULL,
    subject    text NOT NULL,
    detail     bytea,
    spent      boolean NOT NULL,
    expires_at timestamptz NOT NULL
);
CREATE INDEX challenges_by_expiry ON challenges (expires_at);

CREATE TABLE sessions (
    id             uuid PRIMARY KEY,
    door           text NOT NULL,
    app            text NOT NULL,
    signer         text NOT NULL,
    chain          text NOT NULL,
    role           text NOT NULL,
    account        text NOT NULL,
    scope          text NOT NULL,
    origin         text NOT NULL,
    browser        text NOT NULL,
    os             text NOT NULL,
    device         text NOT NULL,
    device_id      text NOT NULL,
    refresh_serial bigint NOT NULL,
    parent_serial  bigint NOT NULL,
    revoked        boolean NOT NULL,
    created_at     timestamptz NOT NULL,
    updated_at     timestamptz NOT NULL,
    expires_at     timestamptz NOT NULL,
    -- Follows expires_at in steps of a day, so that most refreshes change no index.
    sweep_at       timestamptz NOT NULL
) WITH (fillfactor = 90);
CREATE INDEX sessions_by_account ON sessions (account, created_at, id) WHERE NOT revoked;
CREATE INDEX sessions_by_signer ON sessions (signer, created_at, id) WHERE NOT revoked;
CREATE INDEX sessions_by_app ON sessions (app) WHERE NOT revoked;
CREATE INDEX sessions_by_sweep ON sessions (sweep_at);

-- Outlives the session, so that an app can offer the account a wallet used last.
CREATE TABLE last_logins (
    signer       text NOT NULL,
    app          text NOT NULL,
    account      text NOT NULL,
    chain        text NOT NULL,
    logged_in_at timestamptz NOT NULL,
    PRIMARY KEY (signer, app)
);
