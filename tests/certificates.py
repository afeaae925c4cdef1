"""An authority, a stranger, and the certificates of a server on loopback and of a client."""

import subprocess

KEY_PASSWORD = "key-s3cret"


def issue_certificates(folder):
    def openssl(words):
        subprocess.run(["openssl", *words.split()], cwd=folder, check=True, capture_output=True)

    def issue(name, extras):
        key = f"-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout {name}.key"
        openssl(f"req -x509 -days 2 -subj /CN={name} {key} -out {name}.pem {extras}")

    for authority in ("ca", "stranger"):
        issue(authority, "-addext keyUsage=keyCertSign")
    signed = "-CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE"
    issue("server", f"{signed} -addext subjectAltName=IP:127.0.0.1")
    issue("client", signed)
    openssl(f"pkey -in client.key -aes256 -passout pass:{KEY_PASSWORD} -out locked.key")
    return folder
