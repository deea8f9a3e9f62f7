# Writes the files that distroless adds to Debian's packages. Usage: distroless.sh FOLDER
set -eu
install -D -m 644 /etc/ssl/certs/ca-certificates.crt "$1/etc/ssl/certs/ca-certificates.crt"
cd "$1"
install -d -m 1777 tmp
install -d -m 700 -o 65532 -g 65532 home/nonroot
cat > etc/passwd <<END
root:x:0:0:root:/root:/sbin/nologin
nobody:x:65534:65534:nobody:/nonexistent:/sbin/nologin
nonroot:x:65532:65532:nonroot:/home/nonroot:/sbin/nologin
END
printf 'root:x:0:\nnobody:x:65534:\ntty:x:5:\nstaff:x:50:\nnonroot:x:65532:\n' > etc/group
