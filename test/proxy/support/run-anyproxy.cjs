// Runs AnyProxy with the rule file that is named, and prints its port.
const { Server } = require('node:net')

// AnyProxy listens on every address and takes no option for that.
const { listen } = Server.prototype
Server.prototype.listen = function (port, ...rest) {
  return listen.call(this, Number(port), '127.0.0.1', ...rest.filter((each) => typeof each === 'function'))
}

const { ProxyServer } = require('anyproxy')

const proxy = new ProxyServer({
  port: '0',
  rule: require(process.argv[2]),
  silent: true,
  dangerouslyIgnoreUnauthorized: true,
})
proxy.on('ready', () => {
  const report = () => console.log(`port ${proxy.httpProxyServer.address().port}`)
  if (proxy.httpProxyServer.listening) report()
  else proxy.httpProxyServer.once('listening', report)
})
const certificates = require('anyproxy').utils.certMgr
certificates.generateRootCA((error, _key, certificate) => {
  if (error) throw error
  console.log(`authority ${certificate}`)
  proxy.start()
})
