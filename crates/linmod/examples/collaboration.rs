//! One authority and three clients in one process. All that goes between them is JSON, as it would be on a socket.

use std::error::Error;

use linmod::{Authority, Client, Converter, Rebasing, build};

/// Makes an edit, and gives the message that tells of it.
fn replace(client: &mut Client, find: &str, with: &str) -> Result<String, Box<dyn Error>> {
    client.edit(build::replace_text(client.document(), find, with)?)?;
    Ok(serde_json::to_string(&client.send().ok_or("nothing to send")?)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let converter = Converter::web();
    let page = converter.parse("<P>grey tea, warm scones &amp; grey skies</P>")?;
    let mut authority = Authority::new(page, Rebasing::Items);
    let mut clients = [0, 1, 2].map(|author| authority.join(author));

    // Nobody waits to hear back. The last edit conflicts with the first.
    let messages = [
        (0, replace(&mut clients[0], "grey", "green")?),
        (1, replace(&mut clients[1], "warm", "fresh")?),
        (2, replace(&mut clients[2], "tea", "coffee")?),
        (2, replace(&mut clients[2], "grey skies", "rain")?),
    ];

    let mut broadcasts = Vec::new();
    for (author, message) in messages {
        println!("client {author} sends {message}");
        if let Some(broadcast) = authority.receive(author, &serde_json::from_str(&message)?)? {
            broadcasts.push(serde_json::to_string(&broadcast)?);
        }
    }

    for (author, client) in clients.iter_mut().enumerate() {
        for broadcast in &broadcasts {
            for rejected in client.receive(&serde_json::from_str(broadcast)?)?.rejected {
                println!("client {author} gets back {rejected:?}");
            }
        }
        assert_eq!(client.document(), authority.document());
    }
    println!("everyone has {}", converter.render(authority.document()));
    Ok(())
}
