# Points apt at the offline packages. Installing ca-certificates will also trust the tests' own server.
set -eu
echo 'deb [trusted=yes] file:/opt/offline/apt ./' > /etc/apt/sources.list
install -D -m 644 /context/tls/certificate.pem /usr/local/share/ca-certificates/tests.crt
