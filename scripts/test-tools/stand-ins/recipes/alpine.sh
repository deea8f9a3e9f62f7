# Alpine's layout around Debian's busybox and musl.
set -eu
/bin/busybox mkdir -p /root /sbin /tmp /usr/bin /usr/sbin /usr/local/bin
for applet in $(/bin/busybox --list-full); do
  [ -e "/$applet" ] || /bin/busybox ln -s /bin/busybox "/$applet"
done
chmod 1777 /tmp
ln -s ld-musl-x86_64.so.1 /lib/libc.musl-x86_64.so.1
printf 'ID=alpine\nVERSION_ID=3.22.0\n' > /etc/os-release
printf 'root:x:0:0:root:/root:/bin/sh\nnobody:x:65534:65534:nobody:/:/sbin/nologin\n' > /etc/passwd
printf 'root:x:0:\nnobody:x:65534:\n' > /etc/group

cat > /sbin/apk <<'END'
#!/bin/sh -e
for word; do
  case $word in
    add | -*) ;;
    *) tar -xf "/opt/offline/apk/$word.tar" -C / ;;
  esac
done
END
chmod +x /sbin/apk
