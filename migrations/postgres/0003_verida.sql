-- +goose Up

-- What a Verida session's wallet signed for. A row goes when its session is swept.
CREATE TABLE verida_logins (
    id             uuid PRIMARY KEY REFERENCES sessions (id) ON DELETE CASCADE DEFERRABLE INITIALLY DEFERRED,
    did            text NOT NULL,
    context        text NOT NULL,
    folded_context text NOT NULL
);

-- A page's request to a phone. id is a hash of the id in the QR code.
CREATE TABLE relay_requests (
    id             text PRIMARY KEY,
    context        text NOT NULL,
    origin         text NOT NULL,
    sealed_request bytea,
    sealed_answer  bytea,
    spent          boolean NOT NULL,
    expires_at     timestamptz NOT NULL
);
CREATE INDEX relay_requests_by_expiry ON relay_requests (expires_at);
CREATE INDEX relay_requests_answered ON relay_requests (expires_at) WHERE sealed_answer IS NOT NULL;
