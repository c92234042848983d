// The guard. It runs at this module's place in the config, so the modules listed before it see every caller.
// To check logins your own way, export your own (req, res, next) as the default, and set req.user in it.
export { authenticate, isAuthorized } from 'secure-json-server'
