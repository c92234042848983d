import { effect, Injectable, inject, signal } from '@angular/core'
import { EVENTS } from './api'
import { Session } from './session'

/** Hears of each change to a product over a WebSocket. That cannot send a token, so the login's cookie lets it in. */
@Injectable({ providedIn: 'root' })
export class LiveChanges {
  readonly isConnected = signal(false)
  readonly count = signal(0)

  constructor() {
    const session = inject(Session)
    effect((onCleanup) => {
      if (!session.token()) return
      const socket = new WebSocket(`${EVENTS}?collections=products`)
      socket.onopen = () => this.isConnected.set(true)
      socket.onclose = () => this.isConnected.set(false)
      socket.onmessage = () => this.count.update((count) => count + 1)
      onCleanup(() => {
        socket.onclose = null
        socket.close()
        this.isConnected.set(false)
      })
    })
  }
}
