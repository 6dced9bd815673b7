package auth

import (
	"context"

	"github.com/mileusna/useragent"

	"github.com/walletauth/walletauth/internal/store"
)

const (
	maxDeviceIDLength  = 256
	maxUserAgentLength = 512
)

// Client is what a door knows of the program that is signing in.
type Client struct {
	UserAgent string
	// DeviceID is optional, and the client's to choose.
	DeviceID string
}

// Authenticate trades a signed challenge for a session. Only success spends
// the challenge.
func (s *Service) Authenticate(ctx context.Context, door Door, challengeID, signature string, client Client) (Tokens, error) {
	c, err := s.prove(ctx, signInPurpose(door), challengeID, signature)
	if err != nil {
		return Tokens{}, err
	}
	session, err := s.newSession(door, c.Grant, c.Origin, client)
	if err != nil {
		return Tokens{}, err
	}
	a, err := s.startSession(ctx, session, func(tx *store.Store) error { return s.spend(ctx, tx, c) })
	if err != nil {
		return Tokens{}, err
	}
	return s.mint(door, session, a, "")
}

// SwitchAccount starts a session on another account that the caller's wallet
// owns or manages, with no new signature. The caller's session goes on.
func (s *Service) SwitchAccount(ctx context.Context, door Door, caller Caller, account, userAgent string) (Tokens, error) {
	current, err := s.requireLive(ctx, caller)
	if err != nil {
		return Tokens{}, err
	}
	if current.Door != door.Name || current.Role == Builder {
		// Otherwise an OAuth client could trade the account it was granted for any other.
		return Tokens{}, Refuse(Forbidden, "this session cannot switch accounts; sign in with the challenge mutation")
	}
	grant := current.Grant
	if _, grant.Account, err = s.identify(account); err != nil {
		return Tokens{}, err
	}
	if grant, err = s.roleOn(ctx, grant); err != nil {
		return Tokens{}, err
	}
	session, err := s.newSession(door, grant, current.Origin, Client{userAgent, current.DeviceID})
	if err != nil {
		return Tokens{}, err
	}
	a, err := s.startSession(ctx, session, func(*store.Store) error { return nil })
	if err != nil {
		return Tokens{}, err
	}
	return s.mint(door, session, a, "")
}

// newSession describes a session that begins now. It stores nothing.
func (s *Service) newSession(door Door, g Grant, pageOrigin string, client Client) (Session, error) {
	deviceID, err := cleanLine("deviceId", client.DeviceID, maxDeviceIDLength)
	now := s.Now()
	session := Session{
		ID: newID(), Door: door.Name, Grant: g, Origin: pageOrigin, DeviceID: deviceID,
		RefreshSerial: 1, CreatedAt: now, UpdatedAt: now, ExpiresAt: now.Add(door.Refresh),
	}
	session.Browser, session.OS, session.Device = describeAgent(client.UserAgent)
	return session, err
}

// startSession admits a session's grant and stores the session, in one
// transaction with spendProof, which uses up whatever earned it.
func (s *Service) startSession(ctx context.Context, session Session, spendProof func(tx *store.Store) error) (admission, error) {
	a, err := s.admit(ctx, session.Grant)
	if err != nil {
		return a, err
	}
	err = s.db.Transaction(ctx, func(tx *store.Store) error {
		if a.listedManager {
			// A removal now either came first, or waits and then ends this session.
			if err := tx.HoldManager(ctx, a.Account, a.Signer); err != nil {
				return ifNotFound(err, lacksRole(a.Grant))
			}
		}
		if err := spendProof(tx); err != nil {
			return err
		}
		return tx.CreateSession(ctx, &session)
	})
	if err == nil {
		s.auditSession(ctx, "sign_in", session)
	}
	return a, err
}

// describeAgent names what a User-Agent header reveals, and leaves the rest empty.
func describeAgent(header string) (browser, os, device string) {
	agent := useragent.Parse(header[:min(len(header), maxUserAgentLength)])
	switch {
	case agent.Tablet:
		device = "Tablet"
	case agent.Mobile:
		device = "Mobile"
	case agent.Desktop:
		device = "Desktop"
	}
	// For an agent it does not know, the parser returns the client's own words.
	browser, _ = cleanLine("browser", agent.Name, 40)
	os, _ = cleanLine("os", agent.OS, 40)
	return browser, os, device
}
