import type { Protocol } from '../driver'

const REPLIES: Partial<Record<string, string>> = {
  EHLO: '250-offline\r\n250 AUTH PLAIN',
  STARTTLS: '220 Ready',
  AUTH: '235 Accepted',
  DATA: '354 Go on',
  QUIT: '221 Bye',
}

/** A mail server that takes any login, and drops each message. */
export const smtp: Protocol = ({ send, hangUp }) => {
  let isInMessage = false
  send('220 offline\r\n')
  return (received) => {
    const ending = isInMessage ? '\r\n.\r\n' : '\r\n'
    const end = received.indexOf(ending)
    if (end < 0) return 0
    const [word = ''] = isInMessage ? [] : received.toString('latin1', 0, end).split(' ')
    const command = word.toUpperCase()
    isInMessage = command === 'DATA'
    send(`${REPLIES[command] ?? '250 OK'}\r\n`)
    if (command === 'QUIT') hangUp()
    return end + ending.length
  }
}
