-- +goose Up

-- An app's request to sign someone in, from the first redirect or device code to the session it earns.
CREATE TABLE authorizations (
    id             uuid PRIMARY KEY,
    door           text NOT NULL,
    status         text NOT NULL,
    app            text NOT NULL,
    redirect_uri   text NOT NULL,
    scope          text NOT NULL,
    state          text NOT NULL,
    nonce          text NOT NULL,
    code_challenge text NOT NULL,
    holder_hash    text NOT NULL,
    code_hash      text UNIQUE,
    user_code_hash text UNIQUE,
    browser        text NOT NULL,
    os             text NOT NULL,
    device         text NOT NULL,
    device_id      text NOT NULL,
    signer         text NOT NULL,
    chain          text NOT NULL,
    role           text NOT NULL,
    account        text NOT NULL,
    session_id     text NOT NULL,
    signed_at      timestamptz,
    polled_at      timestamptz,
    expires_at     timestamptz NOT NULL
);
CREATE INDEX authorizations_by_expiry ON authorizations (expires_at);
