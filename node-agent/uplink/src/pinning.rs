//! TLS with a pinned certificate: only the controller named by the join line is accepted.
//!
//! No certificate authority, host name or expiry date is checked, so that a device whose clock is
//! years off can still connect.

use std::sync::Arc;

use hyper_util::rt::TokioIo;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{CryptoProvider, WebPkiSupportedAlgorithms};
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::{CertificateError, ClientConfig, DigitallySignedStruct, Error, SignatureScheme};
use tokio::net::TcpStream;
use tokio_rustls::TlsConnector;
use tokio_rustls::client::TlsStream;

use crate::join::{JoinLine, fingerprint_of};

const WRONG_CERTIFICATE: &str = "it is not the controller of this join file, or its secrets are new: \
    run `meshbed fleet deploy` again, or copy the line from `meshbed fleet join-line`";

/// The TLS cryptography that agents and the controller use. rustls deprecates its `ring` provider for
/// lacking post-quantum key exchange, but `ring` cross-builds for a Pi with only a C compiler, and
/// keeps the agent small.
#[allow(deprecated)]
pub fn crypto_provider() -> Arc<CryptoProvider> {
    Arc::new(rustls::crypto::ring::default_provider())
}

pub(crate) async fn connect(line: JoinLine) -> std::io::Result<TokioIo<TlsStream<TcpStream>>> {
    let provider = crypto_provider();
    let verifier = PinnedCertificate {
        fingerprint: line.fingerprint,
        algorithms: provider.signature_verification_algorithms,
    };
    let mut configuration = ClientConfig::builder_with_provider(provider)
        .with_protocol_versions(&[&rustls::version::TLS13])
        .map_err(std::io::Error::other)?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(verifier))
        .with_no_client_auth();
    configuration.alpn_protocols = vec![b"h2".to_vec()];

    let stream = TcpStream::connect(&line.address).await?;
    stream.set_nodelay(true)?;
    let name = ServerName::from(stream.peer_addr()?.ip());
    let secured = TlsConnector::from(Arc::new(configuration)).connect(name, stream).await;
    secured.map(TokioIo::new).map_err(|error| {
        match error.get_ref().and_then(|cause| cause.downcast_ref()) {
            Some(Error::InvalidCertificate(_)) => std::io::Error::other(WRONG_CERTIFICATE),
            Some(Error::InvalidMessage(_)) => std::io::Error::other(
                "it does not speak TLS: check the port, and upgrade the controller if it is of version 0.1",
            ),
            _ => error,
        }
    })
}

#[derive(Debug)]
struct PinnedCertificate {
    fingerprint: [u8; 32],
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for PinnedCertificate {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        _: &[CertificateDer<'_>],
        _: &ServerName<'_>,
        _: &[u8],
        _: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        if fingerprint_of(certificate) != self.fingerprint {
            return Err(CertificateError::ApplicationVerificationFailure.into());
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        rustls::crypto::verify_tls12_signature(message, certificate, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        rustls::crypto::verify_tls13_signature(message, certificate, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
