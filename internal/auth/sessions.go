package auth

import (
	"context"
	"errors"

	"github.com/walletauth/walletauth/internal/store"
)

// SessionFilter selects the sessions that match every field that is set.
type SessionFilter = store.SessionFilter

var (
	errNotLive       = Refuse(Unauthenticated, "this session has ended; sign in again")
	errNoSuchSession = Refuse(BadInput, "you have no session with this id; list yours with authenticatedSessions")
)

// CurrentSession returns the caller's session, even if it has ended.
func (s *Service) CurrentSession(ctx context.Context, caller Caller) (Session, error) {
	session, err := s.db.Session(ctx, caller.SessionID)
	return session, ifNotFound(err, errNotLive)
}

// LiveSession returns the caller's session, or Unauthenticated if it has ended.
func (s *Service) LiveSession(ctx context.Context, caller Caller) (Session, error) {
	session, err := s.CurrentSession(ctx, caller)
	if err == nil && !session.Live(s.Now()) {
		return Session{}, errNotLive
	}
	return session, err
}

// requireLive guards whatever changes something. It checks the role again, so
// that an account's former owner cannot act in the token's last minutes.
func (s *Service) requireLive(ctx context.Context, caller Caller) (Session, error) {
	session, err := s.LiveSession(ctx, caller)
	if err != nil {
		return Session{}, err
	}
	_, err = s.checkGrant(ctx, session.Grant)
	return session, s.endIfRefused(ctx, session, err)
}

// visibleTo selects the sessions that a caller may see and revoke.
func visibleTo(caller Caller) SessionFilter {
	switch caller.Role {
	case AccountOwner:
		return SessionFilter{Account: caller.Account}
	case AccountManager:
		return SessionFilter{Account: caller.Account, Signer: caller.Signer}
	default:
		return SessionFilter{ID: caller.SessionID}
	}
}

// Sessions lists the live sessions that the caller may see, in one app if that is not empty.
func (s *Service) Sessions(ctx context.Context, caller Caller, app string, req PageRequest) (Page[Session], error) {
	filter := visibleTo(caller)
	filter.App = app
	return s.AllSessions(ctx, filter, req)
}

// Logout ends the caller's session. Doing so twice is no error.
func (s *Service) Logout(ctx context.Context, caller Caller) error {
	_, err := s.revoke(ctx, SessionFilter{ID: caller.SessionID}, caller.Signer)
	return err
}

// Revoke ends one of the sessions that the caller may see. Anyone else's looks
// like one that does not exist.
func (s *Service) Revoke(ctx context.Context, caller Caller, sessionID string) error {
	id, ok := parseID(sessionID)
	if id == caller.SessionID {
		return s.Logout(ctx, caller)
	}
	if _, err := s.requireLive(ctx, caller); err != nil {
		return err
	}
	if !ok {
		return errNoSuchSession
	}
	session, err := s.db.Session(ctx, id)
	if err != nil {
		return ifNotFound(err, errNoSuchSession)
	}
	if !visibleTo(caller).Matches(session) {
		return errNoSuchSession
	}
	_, err = s.revoke(ctx, SessionFilter{ID: id}, caller.Signer)
	return err
}

// RevokeDevice ends every session that the caller's wallet has on a device, in
// any app and role, and counts them. Clients choose device ids, so another
// wallet's session with the same id is left alone.
func (s *Service) RevokeDevice(ctx context.Context, caller Caller, deviceID string) (int, error) {
	deviceID, err := requireDeviceID(deviceID)
	if err != nil {
		return 0, err
	}
	if _, err := s.requireLive(ctx, caller); err != nil {
		return 0, err
	}
	return s.revoke(ctx, SessionFilter{Signer: caller.Signer, DeviceID: deviceID}, caller.Signer)
}

func requireDeviceID(typed string) (string, error) {
	deviceID, err := cleanLine("deviceId", typed, maxDeviceIDLength)
	if err == nil && deviceID == "" {
		err = Refuse(BadInput, "deviceId is empty; pass the one that the device signed in with")
	}
	return deviceID, err
}

// RevokeOthers signs the caller's wallet out everywhere but here, in any app
// and role, and counts the sessions.
func (s *Service) RevokeOthers(ctx context.Context, caller Caller) (int, error) {
	if _, err := s.requireLive(ctx, caller); err != nil {
		return 0, err
	}
	return s.revoke(ctx, SessionFilter{Signer: caller.Signer, ExceptID: caller.SessionID}, caller.Signer)
}

// AllSessions lists anyone's live sessions, for the operator.
func (s *Service) AllSessions(ctx context.Context, filter SessionFilter, req PageRequest) (Page[Session], error) {
	if err := s.canonicalizeFilter(&filter); err != nil {
		return Page[Session]{}, err
	}
	return s.db.Sessions(ctx, filter, s.Now(), req)
}

// RevokeAll ends anyone's live sessions, for the operator, and counts them.
func (s *Service) RevokeAll(ctx context.Context, filter SessionFilter) (int, error) {
	if err := s.canonicalizeFilter(&filter); err != nil {
		return 0, err
	}
	return s.revoke(ctx, filter, operatorName)
}

func (s *Service) canonicalizeFilter(f *SessionFilter) (err error) {
	if f.ID != "" {
		id, ok := parseID(f.ID)
		if !ok {
			return Refuse(BadInput, "%.40q is not a session id; session ids are UUIDs", f.ID)
		}
		f.ID = id
	}
	if f.DeviceID != "" {
		f.DeviceID, err = requireDeviceID(f.DeviceID)
	}
	return errors.Join(err, s.canonicalize(&f.Signer, &f.Account, &f.App))
}

func (s *Service) revoke(ctx context.Context, filter SessionFilter, by string) (int, error) {
	count, err := s.db.RevokeSessions(ctx, filter, s.Now())
	if count > 0 {
		s.audit(ctx, "revocation", "by", by, "count", count, "session", filter.ID,
			"signer", filter.Signer, "account", filter.Account, "app", filter.App)
	}
	return count, err
}

// endSession revokes a session on the server's own judgement.
func (s *Service) endSession(ctx context.Context, session Session, event string) error {
	count, err := s.db.RevokeSessions(ctx, SessionFilter{ID: session.ID}, s.Now())
	if count > 0 {
		s.auditSession(ctx, event, session)
	}
	return err
}
