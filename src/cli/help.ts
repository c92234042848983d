export const HELP: string = `Usage: secure-json-server [data] [flags]    serve db.json, or the named file or folder

  init      write a starter project         check     validate, and print the routes
  reset     renew the working copy          openapi   print the OpenAPI document
  doctor    look for set-up problems        trust [--yes] [--remove] [--intercept]
  proxy [--port N] [--rule FILE] [--intercept [HOST…]] [--mock HOST,…] [--throttle KB/S]
  rprox IN OUT [CERT KEY]   reverse proxy   red PORT DEST [CERT KEY]   redirect

  -c, --config FILE      the config file    -p, --port N          40000; 0 picks a free one
  -H, --host ADDRESS     default: loopback      --http            plain HTTP
  -r, --routes FILE      rewrites           -m, --middlewares F…  more modules
  -s, --static DIR       serve files        -d, --delay MS        slow every answer
  -i, --id FIELD         default: id            --foreignKeySuffix (--fks) TEXT
      --read-only (--ro)                        --no-cors (--nc), --no-gzip (--ng)
  -w, --watch, --no-watch                   -q, --quiet, --logging none|normal|verbose
      --persist link|copy|update|merge|memory   --mocks FILE      canned answers
      --upstream (--to, --api) URL              --proxy URL       reach it through this
      --record DIR, --replay DIR                --socketport N    broadcasts over TCP
  -h, --help             this page          -v, --version

Flags beat secure-json-server.config.json. The manual is in the package's docs/ folder.`
