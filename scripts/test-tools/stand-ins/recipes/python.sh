# Moves Debian's Python to /usr/local, with site-packages, where the official image has it. Usage: python.sh VERSION
set -eu
python=python$1
apt-get update
apt-get install -y --no-install-recommends "$python-venv" ca-certificates

rm -rf "/usr/local/lib/$python"
mv "/usr/lib/$python" /usr/local/lib/
mv "/usr/bin/$python" /usr/local/bin/
rm -f /usr/bin/python3*
ln -s "$python" /usr/local/bin/python3
ln -s python3 /usr/local/bin/python

cd "/usr/local/lib/$python"
rm -f EXTERNALLY-MANAGED sitecustomize.py
mkdir site-packages
cat > sitecustomize.py <<END
import site, sys
if sys.prefix == sys.base_prefix:
    site.addsitedir('$PWD/site-packages')
END
find . -path '*sysconfig*' -name '*.py' -type f -exec sed -i "s/prefix_scheme = 'posix_local'/prefix_scheme = 'posix_prefix'/" {} +

cp -R /context/pip /opt/offline/pip
printf '[global]\nno-index = true\nfind-links = /opt/offline/pip\n' > /etc/pip.conf
pip_wheel=$(ls /usr/share/python-wheels/pip-*.whl)
python "$pip_wheel/pip" install "$pip_wheel"
